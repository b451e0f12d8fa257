from hypothesis import settings

from epilayers.support.process import collect_garbage_rarely

collect_garbage_rarely()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")
