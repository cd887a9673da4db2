treadlight_layer(report SOURCES figures.cpp plot.cpp report.cpp trace.cpp PUBLIC treadlight_fusion PRIVATE fmt::fmt)
