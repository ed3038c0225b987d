pulsegate_layer(drivers USES pulsegate::types PRIVATE pulsegate::wire fmt::fmt)
