pulsegate_tests(simulate USES pulsegate::simulate pulsegate::formats)
pulsegate_join_sources(simulate_tests)
