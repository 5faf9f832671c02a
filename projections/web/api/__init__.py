"""The queries as JSON, or with `format=csv` as a file.

Each module declares the rows of its routes as models. Their class names appear in the OpenAPI
document, so they are public.
"""

from fastapi import APIRouter

from projections.web.api import evidence, levels, methodology, proposals, tracing
from projections.web.api.answers import PREFIX, Refusal

__all__ = ["PREFIX", "router"]

router = APIRouter(
    prefix=PREFIX,
    responses={"4XX": {"model": Refusal, "description": "A refusal, with its cause."}},
    generate_unique_id_function=lambda route: route.name,
)
for group in (levels, tracing, methodology, proposals, evidence):
    router.include_router(group.router)
