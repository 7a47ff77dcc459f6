import pytest

from continuity.models import Service
from core import roles
from core.models import User
from tests.apps.making import user

pytestmark = pytest.mark.django_db


def test_a_read_only_field_links_only_to_what_the_user_may_open(sites, manager, client):
    User.objects.filter(pk=manager.pk).update(username="<b>Kim & co")
    Service.objects.update(owner=manager)
    client.force_login(user(roles.VIEWER))
    page = client.get(sites.pay.get_absolute_url()).text
    assert f'href="{sites.north.get_absolute_url()}"' in page
    assert (">&lt;b&gt;Kim &amp; co</div>" in page, "/admin/core/user/" in page) == (True, False)
