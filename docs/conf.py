from fireclause import __version__

project = "fireclause"
release = __version__
extensions = ["myst_parser", "fireclause.sphinx"]
exclude_patterns = ["_build"]
fireclause_manual = "generated"
myst_heading_anchors = 2
html_theme_options = {"page_width": "1150px", "body_max_width": "none", "show_powered_by": False}
html_show_copyright = False
html_show_sourcelink = False
html_copy_source = False
