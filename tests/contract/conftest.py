import functools

import pytest

from contract.questions import questions
from contract.samples import SAMPLES


@pytest.fixture(params=SAMPLES)
def sample(request):
    return SAMPLES[request.param]


@functools.cache
def built(name):
    return SAMPLES[name].build()


@pytest.fixture(params=SAMPLES)
def structure(request):
    return built(request.param)


@pytest.fixture
def each_question(structure):
    """Printing each one shows, on a failure, which it was."""
    return (print(question) or question for question in questions(structure))
