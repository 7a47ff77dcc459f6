"""The estate as a checklist needs it, read once."""

from datetime import datetime, timedelta
from typing import Any

from cmdb.models import Site
from continuity import renaming
from continuity.dependencies import Dependencies
from continuity.models import IncidentStep, Plan, Service, SiteContact
from core.models import User

Kind = IncidentStep.Kind


class Situation:
    def __init__(self) -> None:
        self.plan = Plan.in_force()
        if self.plan:
            renaming.follow(self.plan)
        self.sites = {site.pk: site for site in Site.objects.all()}
        self.services = {service.pk: service for service in Service.objects.select_related("owner")}
        self.site_named = {site.name: site for site in self.sites.values()}
        self.service_named = {service.name: service for service in self.services.values()}
        self.dependencies = Dependencies()
        self.contacts = {contact.site_id: contact for contact in SiteContact.objects.select_related("owner")}

    def whereabouts(self, service: Service) -> Site | None:
        """The plan in force stands in where nobody has said where a service runs."""
        if key := service.moved_to_id or service.current_site_id:
            return self.sites.get(key)
        return self.site_named.get(self.plan.normal_sites.get(service.name)) if self.plan else None

    def site_step(self, kind: str, site: Site, start: datetime) -> IncidentStep:
        contact = self.contacts.get(site.pk, SiteContact())
        instructions = contact.instructions if kind == Kind.ACTIVATE else ""
        return _step(kind, start, contact.owner, site=site, instructions=instructions)

    def service_step(self, kind: str, service: Service, start: datetime, **fields: Any) -> IncidentStep:
        instructions = "" if kind == Kind.STRANDED else service.instructions
        return _step(
            kind, start, service.owner, service=service, service_name=service.name, instructions=instructions, **fields
        )


def due(service: Service, lost_at: datetime) -> datetime | None:
    return None if service.recovery_minutes is None else lost_at + timedelta(minutes=service.recovery_minutes)


def _step(kind: str, start: datetime, owner: User | None, **fields: Any) -> IncidentStep:
    owner = owner if owner and owner.is_active else None
    return IncidentStep(kind=kind, starts_at=start, ends_at=start, owner=owner, **fields)
