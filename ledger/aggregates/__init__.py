"""Events, and the aggregates that fold them into state.

An event is one immutable entry of the log, and belongs to a stream such as `index:AB`. An aggregate
is the state of one stream. Its commands check the rules and return an event, which a draft saves:

    index = draft.save(index, index.publish(event))

Folding an event never refuses, because a rule that is tightened later must not make an old log
unreadable. Market data has events but no aggregate, since it has no rule to guard.
"""
