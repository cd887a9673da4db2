treadlight_pytest(report .)
