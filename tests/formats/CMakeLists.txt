pulsegate_tests(formats USES pulsegate::formats fmt::fmt)
pulsegate_join_sources(formats_tests)
