pulsegate_tests(wire USES pulsegate::wire)
