import shutil
from contextlib import ExitStack

import networkx as nx
import pytest

import costfire as cf

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def awkward():
    """Labels that a page, a figure or a spreadsheet might take for something other than text."""
    return ["</script><b>", "$x^$", "=1+1", '"><img src=x>', "{{7*7}}", "_a&amp;\x1b[31m"]


@pytest.fixture(scope="session")
def awkward_graph(awkward):
    """A cycle of those labels, each with a leaf; the roles and their column are awkward too."""
    graph = nx.cycle_graph(awkward)
    graph.add_edges_from((label, f"leaf {number}") for number, label in enumerate(awkward))
    roles = {label: awkward[label in awkward] for label in graph}
    nx.set_node_attributes(graph, roles, "<b>$r^$")
    return graph


@pytest.fixture(scope="session")
def karate(tmp_path_factory):
    """A study of two costs on one network, with its report and its games."""
    folder = tmp_path_factory.mktemp("karate")
    games = cf.run_study(
        out=folder,
        graphs=["karate"],
        costs=["uniform", "random"],
        policies=["random", "threat", "threat/degree", "cost/threat"],
        budgets=[3, 1, 2, 6],
        trials=40,
        jobs=1,
    )
    return folder, games, cf.plots.write_report(folder)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    if (program := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """Opens a file. It must fit the window, keep the console clean and ask for nothing else."""
    faults, stack = [], ExitStack()

    def open_page(path, width=1280, **options):
        context = browser.new_context(viewport={"width": width, "height": 800}, **options)
        page = stack.enter_context(context).new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        own = path.as_uri(), "data:"
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    with stack:
        yield open_page
    assert faults == []
