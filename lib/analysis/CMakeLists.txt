pulsegate_layer(analysis USES pulsegate::alarms pulsegate::measures)
