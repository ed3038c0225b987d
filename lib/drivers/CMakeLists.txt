pulsegate_layer(drivers USES pulsegate::types PRIVATE fmt::fmt)
