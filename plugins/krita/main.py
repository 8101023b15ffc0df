"""What Krita loads: it registers the docker and the actions."""

from typing import Any

from krita import DockWidgetFactory, DockWidgetFactoryBase, Extension, Krita

from .docker import DOCKER_ID, TexcoreDocker


class TexcoreExtension(Extension):
    def setup(self) -> None:
        pass

    def createActions(self, window: Any) -> None:
        main_window = window.qwindow()  # the wrapper that Krita passes in does not outlive this call
        removing = window.createAction("texcore_remove_object", "Remove Selected Object", "tools/scripts")
        removing.triggered.connect(lambda: main_window.findChild(TexcoreDocker).remove_selected_object())
        brushing = window.createAction("texcore_remove_brush", "Remove Brush", "tools/scripts")
        brushing.triggered.connect(lambda: main_window.findChild(TexcoreDocker).switch_brush())


def register() -> None:
    krita = Krita.instance()
    right = getattr(DockWidgetFactoryBase, "DockPosition", DockWidgetFactoryBase).DockRight
    krita.addDockWidgetFactory(DockWidgetFactory(DOCKER_ID, right, TexcoreDocker))
    krita.addExtension(TexcoreExtension(krita))
