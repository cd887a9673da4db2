treadlight_pytest(calibrate .)
