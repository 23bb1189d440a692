// Writes one of the streams that a Java program would hand to its threads.
//
//     javac Streams.java
//     rngprobe streams 'exec:java Streams seeds {seed}:format=u64' --split seeds
//     rngprobe streams 'exec:java Streams split {stream}:format=u64' --split native

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;

public class Streams {
    /** Put your own way of making stream number j here. */
    static LongSupplier stream(String way, long j) {
        if (way.equals("seeds")) {
            return new Random(j)::nextLong;
        }
        SplittableRandom root = new SplittableRandom(2024);
        for (long earlier = 0; earlier < j; earlier++) {
            root.split();
        }
        return root.split()::nextLong;
    }

    public static void main(String[] args) {
        LongSupplier numbers = stream(args[0], Long.parseUnsignedLong(args[1]));
        ByteBuffer buffer = ByteBuffer.allocate(1 << 16).order(ByteOrder.LITTLE_ENDIAN);
        try (OutputStream out = new FileOutputStream(FileDescriptor.out)) {
            while (true) {
                buffer.clear();
                while (buffer.hasRemaining()) {
                    buffer.putLong(numbers.getAsLong());
                }
                out.write(buffer.array());
            }
        } catch (IOException closed) {
            // rngprobe has all the numbers that it wants.
        }
    }
}
