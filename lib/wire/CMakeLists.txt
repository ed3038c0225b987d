pulsegate_layer(wire)
