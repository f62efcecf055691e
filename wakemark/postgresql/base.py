"""Django's PostgreSQL backend, except that JSON is kept as text, as it is on SQLite.

``jsonb`` sorts an object's keys and refuses NUL, so states, cohorts and protocols would come back in another order
than they were stored in. The price is that no query can look inside a JSON field.
"""

import json
from typing import Any

from django.db.backends.postgresql import base, operations


class DatabaseOperations(operations.DatabaseOperations):
    def adapt_json_value(self, value: Any, encoder: type[json.JSONEncoder] | None) -> Any:
        return json.dumps(value, cls=encoder, allow_nan=False)


class DatabaseWrapper(base.DatabaseWrapper):
    data_types = {**base.DatabaseWrapper.data_types, "JSONField": "text"}
    ops_class = DatabaseOperations
