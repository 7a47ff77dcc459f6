"""`slackwater up`."""

import click


@click.command()
@click.option("--demo", is_flag=True, help="Load a demo company, with a first result for each job.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
def up(demo: bool, port: int, host: str) -> None:
    """Start the back office, and run it until Ctrl-C.

    Starts the embedded PostgreSQL and Valkey (unless DATABASE_URL and REDIS_URL name other servers), migrates, and
    runs the web server, a worker and the scheduler.
    """
    from ._stopping import until_told_to_stop

    with until_told_to_stop() as pause:
        from ._launcher import launch

        launch(host, port, demo=demo, pause=pause)
