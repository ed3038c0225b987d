pulsegate_layer(alarms USES pulsegate::types)
