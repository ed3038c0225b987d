pulsegate_tests(store USES pulsegate::store)
