"""What each menu does. A topic's `install(window)` adds its commands, views and layers."""

from loopwright_app.menus import (
    appearance,
    designers,
    digital_lab,
    editing,
    exports,
    files,
    help,
    lessons,
    measured,
    requirements,
    shelves,
    state_space,
    views,
    workbench,
)

# In the order of the menus and the toolbar.
TOPICS = (
    views.install,
    editing.install,
    files.install,
    shelves.install_gallery,
    measured.install,
    workbench.install,
    digital_lab.install,
    designers.install,
    state_space.install,
    requirements.install,
    files.install_export,
    exports.install,
    files.install_quit,
    views.install_menu,
    appearance.install,
    lessons.install,
    help.install,
)
