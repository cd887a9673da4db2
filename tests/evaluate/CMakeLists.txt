treadlight_pytest(evaluate .)
