pulsegate_layer(simulate USES pulsegate::drivers PRIVATE fmt::fmt)
