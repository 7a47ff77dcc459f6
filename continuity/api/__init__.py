"""Critical services, scenarios, contingency plans and incidents over REST."""

from .incidents import Incidents, IncidentSteps
from .plans import Plans
from .services import Scenarios, Services, SiteContacts

resources = {
    "services": Services,
    "site-contacts": SiteContacts,
    "scenarios": Scenarios,
    "plans": Plans,
    "incidents": Incidents,
    "incident-steps": IncidentSteps,
}
