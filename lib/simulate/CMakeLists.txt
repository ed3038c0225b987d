pulsegate_layer(simulate USES pulsegate::drivers PRIVATE pulsegate::firmware fmt::fmt)
