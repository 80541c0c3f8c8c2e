"""The Align workspace: judge, tune and repair the realignment of each feature.

`queue` is on the left, the pages `feature`, `gallery` and `overview` in the middle, `tools` and `repair` on the
right. All of them draw from `current` and edit through it.
"""
