"""What each menu does. A topic's `install(window)` adds its commands, views and layers."""

from loopwright_app.menus import editing, files, views

# In the order of the menus and the toolbar.
TOPICS = (views.install, editing.install, files.install, views.install_menu)
