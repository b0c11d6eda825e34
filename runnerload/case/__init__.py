"""The case file: its sections as frozen models in SI, and the reader that checks them."""


def __getattr__(name: str) -> object:
    if name != "load_case":
        raise AttributeError(name)
    from runnerload.case.loading import load_case

    return load_case
