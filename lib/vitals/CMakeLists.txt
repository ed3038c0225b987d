pulsegate_layer(vitals USES pulsegate::types pulsegate::signal)
