"""What can happen at the desk. A step is a function that takes the `Desk`.

Every seed follows the course in `daily`. Between its strides come random steps from `corrections`,
`governance` and `upkeep`. To add one, write the function and list it in `weights`.
"""
