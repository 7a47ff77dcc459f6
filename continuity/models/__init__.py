from .incidents import Incident, IncidentStep
from .plans import Plan, PlanOptions, PlanRequest
from .services import Scenario, Service, SiteContact

__all__ = ["Incident", "IncidentStep", "Plan", "PlanOptions", "PlanRequest", "Scenario", "Service", "SiteContact"]
