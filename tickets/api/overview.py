"""The manager's page as JSON."""

from rest_framework import serializers
from rest_framework.fields import BooleanField, CharField, ChoiceField, DateTimeField, FloatField, IntegerField

from tickets.models import Target, Ticket


class TicketInBriefSerializer(serializers.ModelSerializer):
    reason = CharField(source="get_why_unassigned_display", help_text="`why_unassigned` in words.")

    class Meta:
        model = Ticket
        fields = [
            "id",
            "number",
            "title",
            "status",
            "agent",
            "advised_agent",
            "due_at",
            "expected_at",
            "why_unassigned",
            "reason",
        ]


class TicketExcerptSerializer(serializers.Serializer):
    count = IntegerField()
    tickets = TicketInBriefSerializer(many=True, help_text="The first of them by due time.")


class ServiceLevelSerializer(serializers.Serializer):
    sla = IntegerField(source="standing.sla.pk")
    display = CharField(source="standing.sla")
    target = ChoiceField(Target.choices, source="standing.target")
    period_starts_at = DateTimeField(source="standing.bounds.starts_at")
    period_ends_at = DateTimeField(source="standing.bounds.ends_at")
    resolved = IntegerField(source="standing.resolved.tickets")
    open = IntegerField(source="standing.open.tickets")
    expected = FloatField(source="standing.expected", help_text="Tickets still to come in the period.")
    breaches = IntegerField(source="standing.breaches", help_text="Resolved late, or open and late.")
    allowed = IntegerField(source="standing.allowed", help_text="At the forecast volume of the period.")
    at_risk = IntegerField(source="standing.open.at_risk", help_text="Not late yet, but expected to be.")
    penalty_so_far = FloatField(source="standing.penalty_so_far")
    forecast_penalty = FloatField(source="standing.forecast_penalty")
    tickets = TicketInBriefSerializer(many=True, help_text="The first of those that are at risk or late.")


class AgentLoadSerializer(serializers.Serializer):
    agent = IntegerField(source="agent.pk")
    display = CharField(source="agent")
    away = BooleanField()
    absent = CharField(allow_blank=True, help_text="Why they are not at work now, if they are not.")
    started = IntegerField()
    queued = IntegerField()
    paused = IntegerField()
    at_risk = IntegerField(help_text="At risk or late.")
    free_at = DateTimeField(allow_null=True)


class PlanComparisonSerializer(serializers.Serializer):
    late_by_plan = IntegerField(help_text="Waiting tickets that are not late yet and that the plan has late.")
    late_by_rule = IntegerField(help_text="The same for earliest due first, each to whoever is done soonest.")
    saving = FloatField(help_text="An estimate: the difference between the two in the forecast penalty.")


class DeskOverviewSerializer(serializers.Serializer):
    advice_only = BooleanField()
    planned_at = DateTimeField(allow_null=True)
    penalty_so_far = FloatField()
    forecast_penalty = FloatField()
    comparison = PlanComparisonSerializer()
    levels = ServiceLevelSerializer(many=True)
    loads = AgentLoadSerializer(many=True)
    unassignable = TicketExcerptSerializer(help_text="Tickets that nobody can take.")
    stranded = TicketExcerptSerializer(help_text="Paused tickets with no agent, or one who is away.")
    advised = TicketExcerptSerializer(help_text="While assignment only advises: tickets that it would move.")
