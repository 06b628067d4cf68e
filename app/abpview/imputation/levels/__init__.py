"""How high each beat stands: the systolic, diastolic and mean pressure of the `vnet` methods.

`shape` and `evidence` measure the beats, `channels` compares them with the beats at a cuff reading,
`process` fits a patient to the readings, and `following` puts those steps together.
`first_change` and `first_release` run the models that abpview 1.0 trained.
"""
