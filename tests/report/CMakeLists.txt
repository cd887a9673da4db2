treadlight_test(report SOURCES report_test.cpp LINK treadlight_report)
