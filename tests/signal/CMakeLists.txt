pulsegate_tests(signal USES pulsegate::signal)
pulsegate_join_sources(signal_tests)
