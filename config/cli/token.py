"""`slackwater token`: a new API token."""

import click

from ._support import BadInput, installation


@click.command()
@click.argument("username", metavar="USER")
@click.option("--label", default="", help="What the token is used for, as shown in the back office.")
def token(username: str, label: str) -> None:
    """Print a new API token, which can do what USER can. It cannot be shown again."""
    with installation():
        from core import wording
        from core.actions.tokens import issue_token
        from core.models import User

        if len(label) > 200:
            raise BadInput("--label can be at most 200 characters long.")
        users = User.objects.filter(is_active=True)
        user = users.filter(username=username).first()
        if user is None:
            known = f"The users are {wording.listing(users, 10)}." if users else "`slackwater up` creates the first."
            raise BadInput(f"There is no active user “{username}”. {known}")
        click.echo(issue_token(None, user, label))
