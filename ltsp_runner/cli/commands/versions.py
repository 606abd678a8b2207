"""`ltsp versions`."""

import typer


def command() -> None:
    """Print what a bug report needs: versions, the system and the models' hashes."""
    import os
    import platform

    from ltsp_runner.engines.model_files import read_models
    from ltsp_runner.engines.versions import versions

    facts = {**versions(), "system": platform.platform(), "processors": str(os.cpu_count())}
    facts |= {name: f"sha256 {digest}" for name, digest in read_models(None).hashes.items()}
    width = max(map(len, facts))
    for name, fact in facts.items():
        typer.echo(f"{name:<{width}}  {fact}")
