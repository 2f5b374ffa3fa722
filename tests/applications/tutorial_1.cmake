add_test(NAME tutorial_1 COMMAND marscut-tutorial-1)
