pulsegate_tests(drivers USES pulsegate::simulate)
