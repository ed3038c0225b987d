pulsegate_layer(signal)
