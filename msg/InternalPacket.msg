# A value of streaming/protocol.py, between the sequencer and the merger. Not a public interface.
string text        # JSON
float64[] numbers  # the arrays that it refers to
