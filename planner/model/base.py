"""What all parts of a day or a plan have in common."""

from pydantic import BaseModel, ConfigDict

Window = tuple[float, float]
Steps = tuple[tuple[float, float], ...]  # (from, value); the first value also holds earlier


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
