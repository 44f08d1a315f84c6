import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class YearTest {
    @Test
    void example() {
        assertFalse(Year.isLeap(1900), "1900 is no leap year");
    }

    @Test
    void everyFourthYear() {
        assertTrue(Year.isLeap(2024));
        assertFalse(Year.isLeap(2023));
    }

    @Test
    void centuries() {
        assertTrue(Year.isLeap(2000));
        assertFalse(Year.isLeap(2100));
    }
}
