pulsegate_tests(formats USES pulsegate::formats)
