pulsegate_layer(ward USES pulsegate::types)
