"""What a score means. Each protocol is a class that cuts a study into folds, for the true states or a shuffle."""

from classifier.protocols.base import Protocol
from classifier.protocols.personal import Personal
from classifier.protocols.published import Published
from classifier.protocols.unseen import Unseen

BY_NAME: dict[str, type[Protocol]] = {protocol.name: protocol for protocol in (Unseen, Personal, Published)}
