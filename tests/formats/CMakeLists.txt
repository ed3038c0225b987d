pulsegate_tests(formats USES pulsegate::formats fmt::fmt)
