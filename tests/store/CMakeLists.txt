pulsegate_tests(store USES pulsegate::store)
pulsegate_join_sources(store_tests)
