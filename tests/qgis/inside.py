"""Runs in QGIS's own Python: installs the plugin, and then plays the scenes that it is sent.

A scene does what a user would, and returns what the user would see. The tests judge that.
"""

import json
import os
import sys
import traceback
from pathlib import Path
from unittest import mock

from qgis.PyQt.QtCore import QEventLoop, QSize
from qgis.PyQt.QtGui import QColor

from qgis import core, utils

PACKAGE = "omrat_framework_qgis"
app = core.QgsApplication([], True, os.environ["QGIS_CUSTOM_CONFIG_PATH"])
app.initQgis()
project = core.QgsProject.instance()


class Log(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.seen = {"warnings": [], "errors": [], "console": [], "progress": []}
        self.progressChanged.connect(self.seen["progress"].append)

    def pushWarning(self, text):
        self.seen["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.seen["errors"].append(text)

    def pushConsoleInfo(self, text):
        self.seen["console"].append(text.replace("\N{NO-BREAK SPACE}", " "))


def install(path):
    """As "Install from ZIP" does, with no window for it to report to."""
    shared = Path(app.pkgDataPath(), "python")
    utils.home_plugin_path = str(Path(app.qgisSettingsDirPath(), "python", "plugins"))
    utils.plugin_paths = [utils.home_plugin_path]
    sys.path += [str(shared), str(shared / "plugins"), utils.home_plugin_path]
    utils.iface = mock.Mock()
    from pyplugin_installer.installer import QgsPluginInstaller

    QgsPluginInstaller.installFromZipFile(mock.Mock(), path)
    return tools()


def tools():
    provider = app.processingRegistry().providerById("omrat_framework")
    return sorted(x.name() for x in provider.algorithms()) if provider else []


def reinstall(path):
    utils.unloadPlugin(PACKAGE)
    without = tools()
    core.QgsSettings().remove(f"PythonPlugins/{PACKAGE}")
    return without, install(path)


def choose_command(path):
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.setSettingValue("OMRAT_FRAMEWORK_COMMAND", path)


def reset():
    project.clear()
    choose_command("")
    utils.iface.reset_mock()


def run(tool, values, cancel_at=None):
    """In a background task, as the tool's dialog does. It is cancelled at some progress."""
    algorithm = app.processingRegistry().createAlgorithmById(f"omrat_framework:{tool}")
    context, log, loop = core.QgsProcessingContext(), Log(), QEventLoop()
    context.setProject(project)
    values = {name: _value(x) for name, x in values.items()}
    ok, why = algorithm.checkParameterValues(values, context)
    if not ok:
        return {"ok": False, "errors": [why]}
    if cancel_at is not None:
        log.progressChanged.connect(lambda done: done >= cancel_at and log.cancel())
    outcome = {"ok": False}
    task = core.QgsProcessingAlgRunnerTask(algorithm, values, context, log)
    if not task.isCanceled():
        task.executed.connect(lambda ok, outputs: (outcome.update(outputs, ok=ok), loop.quit()))
        app.taskManager().addTask(task)
        loop.exec()
    bar = [call.args[1] for call in utils.iface.messageBar().pushMessage.call_args_list]
    return {**outcome, **log.seen, "bar": bar, "tree": tree()}


def _value(value):
    if isinstance(value, dict):
        return core.QgsProcessingFeatureSourceDefinition(value["selected"], True)
    return value


def run_on_another_machine(tool, values, path):
    """Where the command that wrote the zip is not."""
    installed = sys.modules[f"{PACKAGE}.process"].INSTALLED
    with mock.patch.dict(installed, command="/gone/omrat"), mock.patch.dict(os.environ, PATH=path):
        return run(tool, values)


def run_with_environment(tool, values, environment):
    with mock.patch.dict(os.environ, environment):
        return run(tool, values)


def dialog(tool, values):
    """The values that the tool's own widgets hand back."""
    from qgis import gui

    algorithm = app.processingRegistry().createAlgorithmById(f"omrat_framework:{tool}")
    context, found = core.QgsProcessingContext(), {}
    context.setProject(project)
    for parameter in algorithm.parameterDefinitions():
        wrapper = gui.QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
            parameter, gui.QgsProcessingGui.Standard
        )
        widget = wrapper.createWrappedWidget(context)
        if parameter.name() in values:
            wrapper.setParameterValue(values[parameter.name()], context)
        if not parameter.isDestination():
            found[parameter.name()] = wrapper.parameterValue()
        widget.deleteLater()
    return found


def open_layer(path, name, crs=None, provider="ogr"):
    """With `crs`, a copy in memory in that CRS."""
    kind = core.QgsRasterLayer if provider == "gdal" else core.QgsVectorLayer
    layer = kind(path, name, provider)
    if crs:
        target = core.QgsCoordinateReferenceSystem(crs)
        request = core.QgsFeatureRequest().setDestinationCrs(target, project.transformContext())
        layer = layer.materialize(request)
        layer.setCrs(target)
    assert layer.isValid(), path
    return project.addMapLayer(layer).id()


def draw(layer, features, delete="false"):
    """Edits that are left unsaved. Shapes are given in longitude and latitude."""
    layer = project.mapLayer(layer)
    layer.startEditing()
    layer.deleteFeatures([x.id() for x in layer.getFeatures(delete)])
    for wkt, cells in features:
        feature = core.QgsFeature(layer.fields())
        shape, degrees = (
            core.QgsGeometry.fromWkt(wkt),
            core.QgsCoordinateReferenceSystem("EPSG:4326"),
        )
        shape.transform(core.QgsCoordinateTransform(degrees, layer.crs(), project))
        feature.setGeometry(shape)
        for name, value in cells.items():
            feature[name] = value
        assert layer.addFeature(feature)


def select(layer, expression):
    project.mapLayer(layer).selectByExpression(expression)


def set_title(title):
    project.setTitle(title)


def tree(group=None):
    """The Layers panel: for each entry its name, whether it is on, and its contents or its id."""
    return [
        [x.name(), x.isVisible(), tree(x) if core.QgsLayerTree.isGroup(x) else x.layerId()]
        for x in (group or project.layerTreeRoot()).children()
    ]


def drawn(layer, column):
    """Each feature's value in a column, with the colours of the symbols that it gets."""
    layer = project.mapLayer(layer)
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    context.expressionContext().setFields(layer.fields())
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbols = renderer.symbolsForFeature(feature, context)
        found.append([feature[column], [x.color().name() for x in symbols]])
    renderer.stopRender(context)
    return found


def legend(layer):
    return [x.label() for x in project.mapLayer(layer).renderer().legendSymbolItems()]


def picture(path, around, size=(1000, 900), scale=1.3):
    """Draw the layers that are on, round the layer `around`. Returns the colours in it."""
    root, settings = project.layerTreeRoot(), core.QgsMapSettings()
    settings.setLayers([x.layer() for x in root.findLayers() if x.isVisible()])
    settings.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    settings.setOutputSize(QSize(*size))
    settings.setBackgroundColor(QColor("white"))
    middle = project.mapLayer(around)
    extent = settings.layerExtentToOutputExtent(middle, middle.extent())
    extent.scale(scale)
    settings.setExtent(extent)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    (image := job.renderedImage()).save(path)
    pixels = set(memoryview(image.bits().asstring(image.sizeInBytes())).cast("I"))
    return [QColor(x).name() for x in pixels]


if __name__ == "__main__":
    for line in sys.stdin:
        scene, arguments, named = json.loads(line)
        try:
            answer = {"value": globals()[scene](*arguments, **named)}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        print(json.dumps(answer, default=lambda x: None if x == core.NULL else str(x)), flush=True)
    os._exit(0)  # QGIS may crash as Python takes its objects apart
