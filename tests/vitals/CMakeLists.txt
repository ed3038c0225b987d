pulsegate_tests(vitals USES pulsegate::vitals pulsegate::simulate)
pulsegate_join_sources(vitals_tests)
