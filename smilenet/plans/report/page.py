def report_page(a, b, c):
    return ""
