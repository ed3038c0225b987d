pulsegate_layer(codec USES pulsegate::drivers pulsegate::formats pulsegate::measures)
