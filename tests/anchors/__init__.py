"""Anchors tie each public function to something that is neither twin, so that a slip made in both is seen.

To add one, write the expected value as a function of the same arguments, in the file of its topic:

    @anchor("frequency_mean", at(a=0.37), at(a=6.2))
    def mean_of_the_frequency(a):
        return over_frequencies(lambda x: x, a)

It may use `principles`, `reference.series` and the data types of `reference.model`, but nothing else of the twins.
`python -m tests.twin_faults frequency_mean` then shows whether its points are generic enough.
"""
