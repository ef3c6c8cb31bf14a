"""The largest sizes that gr-turbo accepts. Each is checked before anything large is allocated."""

MAX_INFO_BITS = 10_000_000  # per frame and user
MAX_FRAME_ITEMS = 100_000_000  # code bits, or chips, of all users in one frame
MAX_CONSTRAINT_LENGTH = 9  # 256 states
MAX_GENERATORS = 12
MAX_DEGREE = 1000  # of a repetition or a parity check
MAX_LABEL_BITS = 16  # of one symbol, or of a group that is detected jointly
MAX_DESIGN_LABEL_BITS = 8  # of labels that are rearranged
MAX_EXHAUSTIVE_LABEL_BITS = 3
MAX_HYBRID_PERIOD = 1000
MAX_SPREADING_LENGTH = 1024
MAX_USERS = 256
MAX_CARRIERS = 65_536
MAX_THREADS = 256
MAX_TAPS = 256
MAX_EQUALIZER_STATES = 4096
MAX_EQUALIZER_POINTS = 256
MAX_CAPACITY_POINTS = 1024
MAX_EXIT_BITS = 10**10  # simulated for one point of a chart
MAX_ITERATIONS = 10_000
MAX_SWEEP_POINTS = 1000
MAX_SWEEP_FRAMES = 10**12  # of one point
MAX_JOBS = 1024
MAX_RESULT_LINE_BYTES = 32_000_000
MAX_SNR_DB = 300
MAX_LINK_FILE_BYTES = 4_000_000
MAX_SEED = 2**63 - 1
