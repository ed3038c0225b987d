pulsegate_layer(types)
