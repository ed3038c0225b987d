pulsegate_tests(vitals USES pulsegate::vitals pulsegate::simulate)
